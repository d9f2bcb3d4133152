"""Creates the tables, fills them through Django and Wagtail, and prints the invented people as JSON."""

# ruff: noqa: E402 (models can be imported only after django.setup)

import datetime
import importlib
import json
import os
import random

import django
from django.utils import timezone

# The site is years old, as a real one is. Models take their clock when they are imported.
clock = datetime.datetime.now(datetime.UTC) - datetime.timedelta(days=1200)


def now():
    global clock
    clock += datetime.timedelta(microseconds=random.randrange(1, 900_000))
    return clock


def wait():
    global clock
    clock += datetime.timedelta(hours=random.uniform(1, 72))


timezone.now = now
os.environ["DJANGO_SETTINGS_MODULE"] = "settings"
django.setup()

from anyascii import anyascii
from club.models import ArticlePage, Booking, ContactField, ContactPage, Customer
from django.contrib.admin.models import CHANGE, LogEntry
from django.contrib.auth.hashers import PBKDF2PasswordHasher
from django.contrib.auth.models import Group, User
from django.core.management import call_command
from django.test import Client
from django.utils.text import slugify
from faker import Faker
from wagtail.log_actions import log
from wagtail.models import Comment, CommentReply, Page, Site
from wagtail.users.models import UserProfile

TIME_ZONES = {
    "en_US": "America/Chicago",
    "en_GB": "Europe/London",
    "de_DE": "Europe/Berlin",
    "fr_FR": "Europe/Paris",
    "es_ES": "Europe/Madrid",
    "pl_PL": "Europe/Warsaw",
}
SEED = int(os.environ.get("PEOPLE_SEED", "1"))
Faker.seed(SEED)
random.seed(SEED)
fakers = Faker(list(TIME_ZONES))
people = []


def invent():
    locale = random.choice(list(TIME_ZONES))
    fake = fakers[locale]
    first, last = fake.first_name(), fake.last_name()
    handle = slugify(anyascii(f"{first} {last}")).replace("-", random.choice(".._"))
    if any(slugify(handle.replace(".", "_")) == other["handle"].replace(".", "_") for other in people):
        return invent()
    person = {
        "locale": locale,
        "first": first,
        "last": last,
        "name": f"{first} {last}",
        "handle": handle,
        "email": f"{handle}@{fake.safe_domain_name()}",
        "phone": fake.phone_number().strip(),
        "street": fake.street_address().replace("\n", ", ").strip(),
        "city": fake.city(),
        "postcode": fake.postcode(),
        "born": fake.date_between(datetime.date(1940, 1, 1), datetime.date(2005, 1, 1)),
    }
    people.append(person)
    return person


def add_user(person, is_superuser):
    wait()
    hasher = PBKDF2PasswordHasher()
    user = User.objects.create(
        username=person["handle"],
        first_name=person["first"],
        last_name=person["last"],
        email=person["email"],
        # Few iterations, to be quick.
        password=hasher.encode(fakers["en_US"].password(), hasher.salt(), iterations=1000),
        is_superuser=is_superuser,
        is_staff=True,
    )
    user.groups.add(*Group.objects.filter(name__in=["Editors", "Moderators"]))
    UserProfile.objects.create(user=user, current_time_zone=TIME_ZONES[person["locale"]], preferred_language="en")
    Client().force_login(user)
    return user


def add_customer(person, user):
    wait()
    relative = invent() if random.random() < 0.2 else None
    notes = [
        "",
        "",
        "Prefers the morning tide.",
        f"{person['first']} asked us to call {person['phone']} before each trip.",
        f"Spoke to {person['name']} about the invoice. Send it to {person['street']}.",
    ]
    customer = Customer.objects.create(
        first_name=person["first"],
        last_name=person["last"],
        country=person["locale"][-2:],
        birth_date=person["born"],
        notes=random.choice(notes),
        preferences={
            "newsletter": random.random() < 0.5,
            "language": person["locale"][:2],
            **({"emergency_contact": {"name": relative["name"], "phone": relative["phone"]}} if relative else {}),
        },
        account_manager=user,
        **{key: person[key] for key in ("email", "phone", "street", "city", "postcode")},
    )
    log(customer, "wagtail.create", user=user, revision=customer.save_revision(user=user), content_changed=True)
    if random.random() < 0.2:
        LogEntry.objects.log_actions(user.pk, [customer], CHANGE, [{"changed": {"fields": ["Phone"]}}])
    starts = clock.date() + datetime.timedelta(random.randrange(300))
    for _ in range(random.randrange(4)):
        starts += datetime.timedelta(random.randrange(1, 40))
        booking = Booking.objects.create(
            customer=customer,
            starts=starts,
            ends=starts + datetime.timedelta(random.randrange(8)),
            status=random.choice(["held", "paid", "cancelled"]),
            price=random.randrange(40, 900),
        )
        if random.random() < 0.2:
            log(booking, "wagtail.create", user=user)


def publish(parent, page, user):
    page.owner = user
    parent.add_child(instance=page)
    page.save_revision(user=user, log_action=True).publish(user=user)
    page.refresh_from_db()
    return page


def add_article(parent, title, person, quoted, users):
    author, reviewer = random.sample(users, 2)
    paragraph = f"<p>Write to {person['name']} at {person['email']}, or call {person['phone']}.</p>"
    page = ArticlePage(
        title=title,
        slug=slugify(anyascii(title)),
        intro=f"<p><b>{person['name']}</b> has sailed with us for years.</p>",
        body=json.dumps(
            [
                {"type": "paragraph", "value": paragraph},
                {"type": "quote", "value": {"text": "A steady hand in any weather.", "author": quoted["name"]}},
            ]
        ),
    )
    page = publish(parent, page, author)
    wait()
    text = f"Has {quoted['name']} agreed to be quoted?\nAsk at {quoted['email']}"
    comment = Comment.objects.create(page=page, user=reviewer, text=text, contentpath="intro")
    reply = CommentReply.objects.create(comment=comment, user=author, text=f"Yes, {quoted['first']} said so today.")
    wait()
    page = ArticlePage.objects.get(pk=page.pk)
    page.search_description = f"A portrait of {person['name']}"
    revision = page.save_revision(user=reviewer, log_action=True)
    comment.log_create(page_revision=revision, user=reviewer)
    reply.log_create(page_revision=revision, user=author)
    if random.random() < 0.5:
        revision.publish(user=reviewer)
    else:
        page.get_workflow().start(page, reviewer)


def add_contact_form(home, user):
    fields = {"Your name": "singleline", "Email": "email", "Phone": "singleline", "Message": "multiline"}
    form_fields = [ContactField(label=label, field_type=kind) for label, kind in fields.items()]
    publish(home, ContactPage(title="Contact", slug="contact", form_fields=form_fields), user)


def write_in(person):
    wait()
    messages = [
        "Do you rent boats in winter?",
        f"Please post the brochure to {person['street']}, {person['city']}.\n\n{person['name']}",
        f"Hello, this is {person['name']}. Could you call me on {person['phone']}?",
    ]
    form = {"your_name": person["name"], "email": person["email"], "phone": person["phone"]}
    assert Client().post("/contact/", {**form, "message": random.choice(messages)}).status_code == 200


call_command("makemigrations", "club", verbosity=0)
importlib.invalidate_caches()
call_command("migrate", verbosity=0)

staff = [invent() for _ in range(30)]
users = [add_user(person, is_superuser=person is staff[0]) for person in staff]
customers = [invent() for _ in range(200)]
for person in customers:
    add_customer(person, random.choice(users))

welcome = Page.objects.get(depth=2)
home = publish(Page.get_first_root_node(), ArticlePage(title="Sailing club", slug="club"), users[0])
Site.objects.update(root_page=home)
welcome.delete()
Site.clear_site_root_paths_cache()
home.refresh_from_db()
for person in staff[:10]:
    add_article(home, person["name"], person, random.choice(customers), users)
for person in customers[:10]:
    add_article(home, f"A season with {person['name']}", person, random.choice(staff), users)

add_contact_form(home, users[0])
for person in [*random.sample(customers, 30), *(invent() for _ in range(30))]:
    write_in(person)

print(json.dumps(people, default=str))

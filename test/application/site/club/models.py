from django.conf import settings
from django.db import models
from modelcluster.fields import ParentalKey
from wagtail import blocks
from wagtail.contrib.forms.models import AbstractEmailForm, AbstractFormField
from wagtail.fields import RichTextField, StreamField
from wagtail.models import Page, RevisionMixin
from wagtail.search import index
from wagtail.snippets.models import register_snippet


class QuoteBlock(blocks.StructBlock):
    text = blocks.TextBlock()
    author = blocks.CharBlock()


class ArticlePage(Page):
    intro = RichTextField(blank=True)
    body = StreamField([("paragraph", blocks.RichTextBlock()), ("quote", QuoteBlock())], blank=True)

    content_panels = (*Page.content_panels, "intro", "body")
    search_fields = (*Page.search_fields, index.SearchField("intro"), index.SearchField("body"))


class ContactPage(AbstractEmailForm):
    template = landing_page_template = "club/contact_page.html"


class ContactField(AbstractFormField):
    page = ParentalKey(ContactPage, on_delete=models.CASCADE, related_name="form_fields")


@register_snippet
class Customer(RevisionMixin, index.Indexed, models.Model):
    first_name = models.CharField(max_length=60)
    last_name = models.CharField(max_length=60)
    email = models.EmailField(unique=True)
    phone = models.CharField(max_length=30)
    street = models.CharField(max_length=120)
    city = models.CharField(max_length=80)
    postcode = models.CharField(max_length=12)
    country = models.CharField(max_length=2)
    birth_date = models.DateField()
    notes = models.TextField(blank=True)
    preferences = models.JSONField(default=dict, blank=True)
    account_manager = models.ForeignKey(settings.AUTH_USER_MODEL, on_delete=models.PROTECT)
    created_at = models.DateTimeField(auto_now_add=True)

    search_fields = (index.SearchField("first_name"), index.SearchField("last_name"), index.SearchField("email"))

    def __str__(self):
        return f"{self.first_name} {self.last_name}"


@register_snippet
class Booking(models.Model):
    customer = models.ForeignKey(Customer, on_delete=models.CASCADE)
    starts = models.DateField()
    ends = models.DateField()
    status = models.CharField(max_length=10, choices=[(name, name) for name in ("held", "paid", "cancelled")])
    price = models.DecimalField(max_digits=7, decimal_places=2)

    class Meta:
        constraints = (
            models.UniqueConstraint(fields=["customer", "starts"], name="one_booking_a_day"),
            models.CheckConstraint(condition=models.Q(ends__gte=models.F("starts")), name="ends_after_start"),
        )

    def __str__(self):
        return f"{self.customer}, from {self.starts}"

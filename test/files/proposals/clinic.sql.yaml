# Proposed by `croupier scan`. Read it before you use it, and above all the lines marked CHECK.
# Columns under fields get tokens, those under keep stay in clear, and those under erase are lost.

# 29 rows: UTF-8, PostgreSQL dump.
json:
  - public.patients.profile # 8 cells
  - public.patients.profile.quote # so that it may hold any type
fields:
  Billing.Invoice; lines.id: { spec: { type: integer, min: "1", max: "2147483647" } } # the id of a row about a person; 6 values
  Billing.Invoice; lines.payer: ssn # social security numbers, by the contents; 6 values; joins public.contacts.ssn, public.patients.ssn and 2 more
  Billing.Invoice; lines.payer_guid: uuid # UUIDs, which may lead back to a person; 6 values; joins public.patients.guid

  public.contacts.ssn: ssn # social security numbers, by the contents; 2 values; joins Billing.Invoice; lines.payer, public.patients.ssn and 2 more

  public.patients.id: { spec: { type: integer, min: "1", max: "2147483647" } } # the id of a row about a person; 8 values; joins public.visits.patient_id
  public.patients.ssn: ssn # social security numbers, by the contents; 8 values; joins public.contacts.ssn, Billing.Invoice; lines.payer and 2 more
  public.patients.guid: uuid # UUIDs, which may lead back to a person; 8 values; joins Billing.Invoice; lines.payer_guid
  public.patients.Last "Name": name # a name, by the header; 8 values
  public.patients.email: mailbox # email addresses, by the contents; 8 values
  public.patients.born: { format: date-shift-back, tweakField: public.patients.id } # dates of birth or death; 8 values
  public.patients.last_ip: ip # IP addresses, by the type; 8 values
  public.patients.card: pan-bin6 # card numbers, by the contents; 2 values
  public.patients.other_ssns[]: ssn # social security numbers, by the contents; 4 values; joins public.contacts.ssn, Billing.Invoice; lines.payer and 2 more
  public.patients.notes: { find: [ name ], finder: 2, take: most } # CHECK: free text, with something to find in 8 cells; 8 values. find would leave values of protected columns in 8 different values. So its numbers, and all but its ordinary words, change.
  public.patients.profile.ssn: ssn # social security numbers, by the contents; 8 values; joins public.contacts.ssn, Billing.Invoice; lines.payer and 2 more
  public.patients.profile.quote: { find: [ ssn, pan-bin6, mailbox, iban-bank, tel, ip, name ], finder: 2 } # no values to judge it by

  public.visits.id: { spec: { type: integer, min: "1", max: "2147483647" } } # the id of a row about a person; 12 values
  public.visits.patient_id: { spec: { type: integer, min: "1", max: "2147483647" } } # a person's id, by the header; 12 values; joins public.patients.id
  public.visits.seen_at: { format: date-shift-back, tweakField: public.visits.patient_id } # dates; 12 values
  public.visits.left_at: { format: date-shift-back, tweakField: public.visits.patient_id } # dates; 12 values
keep:
  - Billing.Invoice; lines.amount # amounts or codes, by the header; 6 values

  - public.guardians.since # dates, in a table that shows no person; 1 value

  - public.patients.weight # amounts or codes, by the header; 8 values
  - public.patients.mood # only 2 different values, so tokens would hide nothing; 8 values

  - public.visits.year # only 2 different values, so tokens would hide nothing; 12 values
erase:
  - public.patients.photo # CHECK: values that a scan cannot read; 8 values. The type bytea holds no token. So it is erased, and cannot be read back.

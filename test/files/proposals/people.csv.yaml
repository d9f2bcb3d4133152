# Proposed by `croupier scan`. Read it before you use it, and above all the lines marked CHECK.
# Columns under fields get tokens, those under keep stay in clear, and those under erase are lost.

# 8 rows: UTF-8, comma-separated.
fields:
  id: { spec: { type: integer, min: "1", max: "2147483647" } } # the id of a row about a person; 8 values
  guid: uuid # UUIDs, which may lead back to a person; 8 values
  name: name # a name, by the header; 8 values
  ssn: { format: ssn, otherwise: words, nulls: [ N/A ] } # social security numbers, by the contents; 7 values, 1 in another form
  email: mailbox # email addresses, by the contents; 7 values
  born: { format: date-shift-back, tweakField: id } # dates of birth or death; 8 values
  notes: { find: [ ssn, pan-bin6, mailbox, iban-bank, tel, ip, name ], finder: 2 } # CHECK: free text, with something to find in 3 cells; 8 values. find can miss a name or a date that no protected column has; erase would remove them.
keep:
  - state # only 2 different values, so tokens would hide nothing; 8 values
  - gender # only 2 different values, so tokens would hide nothing; 8 values

# The terms on which the street of cases/netted.yaml is billed. The accounts are specimens.
extends: cases/netted.yaml

sharing:
  key: pro_rata  # the one that the grid operator applies
  internal_prices: {electricity: 0.12}
game: {rule: internal_prices}
billing:
  issuer:
    name: Example Street Energy Community
    address: [1 Example Street, 28001 Madrid]
    iban: ES91 2100 0418 4502 0005 1332
    creditor_id: ES10000G00000000
  vat: 0.21
  vat_on_given: 0  # private producers charge none

members:
  Alba: {iban: DE89 3704 0044 0532 0130 00}
  Bosch: {iban: NL91 ABNA 0417 1643 00, mandate: {id: M-2, signed: 2025-03-01}}
  Grocer: {address: [5 Example Street, 28001 Madrid], language: es}

# The clients that the two BigQuery connections stand for. See docs/guides/warehouse.md.
clients:
  bigquery:
    jwt:
      - issuer: https://accounts.google.com
        jwksUrl: https://www.googleapis.com/oauth2/v3/certs
        audience: SERVICE_URL
        # The numeric id of the service account of the connection croupier. Never anySubject: any Google
        # account can get a token for any audience.
        subject: SERVICE_ACCOUNT_ID
    tokenize: [ssn]

  bigquery-readers:
    jwt:
      - issuer: https://accounts.google.com
        jwksUrl: https://www.googleapis.com/oauth2/v3/certs
        audience: SERVICE_URL
        # The same for the connection croupier_private.
        subject: PRIVATE_SERVICE_ACCOUNT_ID
    detokenize: [ssn]

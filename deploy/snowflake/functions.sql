-- Croupier's functions in Snowflake, behind the gateway of gateway.yaml. Replace the three names in capitals.
-- See docs/guides/warehouse.md. This has not been run on Snowflake.

CREATE API INTEGRATION croupier_gateway
  API_PROVIDER = aws_api_gateway
  API_AWS_ROLE_ARN = 'ROLE_ARN'
  API_ALLOWED_PREFIXES = ('GATEWAY_URL/')
  ENABLED = TRUE;

-- Copy API_AWS_IAM_USER_ARN and API_AWS_EXTERNAL_ID from here into the stack's parameters.
DESCRIBE INTEGRATION croupier_gateway;

-- A token is read with the settings that made it, so keep the HEADERS of these two alike.
CREATE SECURE EXTERNAL FUNCTION croupier_tokenize(value VARCHAR, format VARCHAR, tweak VARCHAR)
  RETURNS VARCHAR IMMUTABLE
  API_INTEGRATION = croupier_gateway
  HEADERS = ('key-version' = '1')
  CONTEXT_HEADERS = (CURRENT_USER)
  MAX_BATCH_ROWS = 5000
  AS 'GATEWAY_URL/snowflake/tokenize';

CREATE SECURE EXTERNAL FUNCTION croupier_detokenize(token VARCHAR, format VARCHAR, tweak VARCHAR)
  RETURNS VARCHAR VOLATILE
  API_INTEGRATION = croupier_gateway
  HEADERS = ('key-version' = '1')
  CONTEXT_HEADERS = (CURRENT_USER)
  MAX_BATCH_ROWS = 5000
  AS 'GATEWAY_URL/snowflake/detokenize';

-- The empty tweak is the same as none.
CREATE SECURE FUNCTION croupier_tokenize(value VARCHAR, format VARCHAR)
  RETURNS VARCHAR
  AS $$ croupier_tokenize(value, format, '') $$;

-- The column holds tokens. One role sees the values; nobody is granted croupier_detokenize itself.
CREATE ROLE IF NOT EXISTS pii_reader;

CREATE MASKING POLICY ssn_for_readers AS (token VARCHAR) RETURNS VARCHAR ->
  CASE WHEN IS_ROLE_IN_SESSION('PII_READER') THEN croupier_detokenize(token, 'ssn', '') ELSE token END;

ALTER TABLE YOUR_TABLE MODIFY COLUMN ssn SET MASKING POLICY ssn_for_readers;

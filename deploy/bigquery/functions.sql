-- Croupier's functions in BigQuery. Replace the names in capitals. See docs/guides/warehouse.md.
-- This has not been run on BigQuery.
--
-- Whoever calls a remote function needs bigquery.connections.use on its connection. So first make two connections,
-- one that can only tokenize and one that can only detokenize, and let each group use its own:
--   bq mk --connection --location=US --connection_type=CLOUD_RESOURCE croupier
--   bq mk --connection --location=US --connection_type=CLOUD_RESOURCE croupier_private
--   bq add-iam-policy-binding --connection --role=roles/bigquery.connectionUser \
--     --member=group:WRITERS_GROUP PROJECT.us.croupier
--   bq add-iam-policy-binding --connection --role=roles/bigquery.connectionUser \
--     --member=group:READERS_GROUP PROJECT.us.croupier_private
--
-- To run this file you need bigquery.connections.delegate on both, which roles/bigquery.connectionAdmin has.

-- A token is read with the settings that made it, so keep the contexts of these two alike.
-- The empty tweak is the same as none.
CREATE FUNCTION `PROJECT.croupier.tokenize`(value STRING, format STRING, tweak STRING) RETURNS STRING
REMOTE WITH CONNECTION `PROJECT.us.croupier`
OPTIONS (
  endpoint = 'SERVICE_URL/bigquery/tokenize',
  user_defined_context = [('key_version', '1')],
  max_batching_rows = 5000
);

-- A caller also needs bigquery.routines.get on the function's dataset.
GRANT `roles/bigquery.metadataViewer` ON SCHEMA `PROJECT.croupier` TO 'group:WRITERS_GROUP';

-- Grant nobody this dataset. Whoever has bigquery.connections.delegate on the connection, or on the whole project,
-- can define such a function too, and read any token.
CREATE FUNCTION `PROJECT.croupier_private.detokenize`(token STRING, format STRING, tweak STRING) RETURNS STRING
REMOTE WITH CONNECTION `PROJECT.us.croupier_private`
OPTIONS (
  endpoint = 'SERVICE_URL/bigquery/detokenize',
  user_defined_context = [('key_version', '1')],
  max_batching_rows = 5000
);

-- BigQuery's masking rules cannot call a remote function, so a view does that job. Authorize it on the dataset
-- croupier_private and on the table's. Everyone else reads the table, and sees tokens.
CREATE VIEW `PROJECT.readers.people` AS
SELECT * REPLACE (`PROJECT.croupier_private.detokenize`(ssn, 'ssn', '') AS ssn)
FROM `PROJECT.DATASET.people`;

GRANT `roles/bigquery.dataViewer` ON VIEW `PROJECT.readers.people` TO 'group:READERS_GROUP';

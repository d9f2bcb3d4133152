/**
 * psql takes the end of its input for the end of the dump, and commits. So a run that stops ends a pipe with
 * this. Within a COPY, the first line is a broken end marker that fails the block. Elsewhere it is a comment.
 */
export const FAILURE_IN_ANY_PLACE = `-- Croupier stopped here, so this dump is incomplete. \\.!
\\.
DO $$BEGIN RAISE EXCEPTION 'Croupier stopped, so this dump is incomplete.'; END$$;
`;

/** For a run that has written nothing. */
export const FAILURE_AT_START = `DO $$BEGIN RAISE EXCEPTION 'Croupier stopped, so this dump is incomplete.'; END$$;
`;

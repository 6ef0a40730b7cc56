-- The pieces of uploads that are still arriving. They last for seconds, so they are not worth logging:
-- an upload whose pieces a crash has taken fails, and is sent again.
CREATE UNLOGGED TABLE document_upload_pieces (
    organization_id uuid NOT NULL,
    upload_id       uuid NOT NULL,
    position        integer NOT NULL,
    bytes           bytea NOT NULL,
    expires_at      timestamptz NOT NULL,
    PRIMARY KEY (organization_id, upload_id, position)
);
ALTER TABLE document_upload_pieces ALTER bytes SET STORAGE EXTERNAL;
CREATE INDEX ON document_upload_pieces (expires_at);
CALL isolate('document_upload_pieces');
CREATE POLICY sweep ON document_upload_pieces USING (crossing('sweep') IS NOT NULL) WITH CHECK (false);

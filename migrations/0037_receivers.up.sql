-- A receiver's Retry-After holds for its whole webhook.
ALTER TABLE webhooks ADD retry_after timestamptz;

-- What has become of an invitation's mail. Both are null where none is sent, and for the invitations that are there already.
ALTER TABLE invitations ADD mail_status text CHECK (mail_status IN ('queued', 'retrying', 'sent', 'failed')), ADD mail_error text;

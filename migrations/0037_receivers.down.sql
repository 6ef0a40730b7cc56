ALTER TABLE invitations DROP mail_status, DROP mail_error;
ALTER TABLE webhooks DROP retry_after;

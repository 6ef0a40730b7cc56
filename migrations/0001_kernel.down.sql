DROP TABLE idempotency_records, installation, revisions;
DROP PROCEDURE revise_on, make_append_only, isolate;
DROP FUNCTION revise, no_row_changed, refuse_change, crossing, current_organization, platform;

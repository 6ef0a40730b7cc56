-- What each sender last said about an incident's group. Like events, they are written with the incident, and have no foreign key.
CREATE TABLE incident_senders (
    organization_id uuid NOT NULL,
    incident_id     uuid NOT NULL,
    id              uuid NOT NULL,
    last_seen_at    timestamptz NOT NULL,
    firing          integer NOT NULL,
    urls            text[] NOT NULL,
    fingerprints    bigint[] NOT NULL,
    alerts          json NOT NULL,
    PRIMARY KEY (organization_id, incident_id, id)
) WITH (fillfactor = 80);
CALL isolate('incident_senders');

CREATE TABLE state_machines (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    key             text COLLATE "C" NOT NULL,
    initial         text NOT NULL,
    states          json NOT NULL,
    transitions     json NOT NULL,
    PRIMARY KEY (organization_id, id),
    CONSTRAINT state_machines_key_key UNIQUE (organization_id, key)
);
CALL isolate('state_machines');

-- Every definition that a machine has had. A row never changes, so servers may remember it.
CREATE TABLE state_machine_versions (
    organization_id  uuid NOT NULL,
    state_machine_id uuid NOT NULL,
    version          bigint NOT NULL,
    initial          text NOT NULL,
    states           json NOT NULL,
    transitions      json NOT NULL,
    PRIMARY KEY (organization_id, state_machine_id, version),
    FOREIGN KEY (organization_id, state_machine_id) REFERENCES state_machines ON DELETE CASCADE
);
CALL isolate('state_machine_versions');

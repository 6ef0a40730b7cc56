CREATE TABLE roles (
    organization_id uuid NOT NULL REFERENCES organizations,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    slug            text NOT NULL,
    name            text NOT NULL,
    PRIMARY KEY (organization_id, id),
    CONSTRAINT roles_slug_key UNIQUE (organization_id, slug)
);
CALL isolate('roles');

CREATE TABLE clients (
    organization_id  uuid NOT NULL REFERENCES organizations,
    id               uuid NOT NULL,
    version          bigint NOT NULL,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    state            text NOT NULL CHECK (state IN ('active', 'inactive', 'archived')),
    state_changed_at timestamptz NOT NULL,
    state_changed_by uuid,
    name             text NOT NULL,
    notes            text,
    PRIMARY KEY (organization_id, id)
);
CALL isolate('clients');

-- Nothing here cascades: each row that goes has an audit entry of its own.
CREATE TABLE brands (
    organization_id     uuid NOT NULL,
    id                  uuid NOT NULL,
    version             bigint NOT NULL,
    created_at          timestamptz NOT NULL,
    updated_at          timestamptz NOT NULL,
    client_id           uuid NOT NULL,
    name                text NOT NULL,
    product_keywords    text[] NOT NULL,
    amazon_marketplaces text[] NOT NULL,
    clickup_space_id    text,
    clickup_list_id     text,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, client_id) REFERENCES clients,
    UNIQUE (organization_id, client_id, id)
);
CALL isolate('brands');

CREATE TABLE assignments (
    organization_id uuid NOT NULL,
    id              uuid NOT NULL,
    version         bigint NOT NULL,
    created_at      timestamptz NOT NULL,
    updated_at      timestamptz NOT NULL,
    client_id       uuid NOT NULL,
    -- NULL is the whole client.
    brand_id        uuid,
    role_id         uuid NOT NULL,
    person_id       uuid NOT NULL,
    assigned_at     timestamptz NOT NULL,
    -- A user or a key. Either may leave, and the assignment stays.
    assigned_by     uuid,
    PRIMARY KEY (organization_id, id),
    FOREIGN KEY (organization_id, client_id) REFERENCES clients,
    FOREIGN KEY (organization_id, client_id, brand_id) REFERENCES brands (organization_id, client_id, id),
    FOREIGN KEY (organization_id, role_id) REFERENCES roles,
    FOREIGN KEY (organization_id, person_id) REFERENCES people,
    CONSTRAINT assignments_slot_key UNIQUE NULLS NOT DISTINCT (organization_id, client_id, role_id, brand_id)
);
CREATE INDEX ON assignments (organization_id, person_id);
CALL isolate('assignments');

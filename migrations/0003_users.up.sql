-- Users belong to no organization, so these tables have no row-level security.
CREATE TABLE users (
    id               uuid PRIMARY KEY,
    version          bigint NOT NULL,
    created_at       timestamptz NOT NULL,
    updated_at       timestamptz NOT NULL,
    state            text NOT NULL CHECK (state IN ('active', 'disabled')),
    state_changed_at timestamptz NOT NULL,
    state_changed_by uuid,
    email            text NOT NULL,
    email_verified   boolean NOT NULL,
    name             text,
    avatar_url       text,
    is_superuser     boolean NOT NULL,
    password_hash    text,
    last_login_at    timestamptz,
    deleted_at       timestamptz,
    search           text NOT NULL
);
-- A deleted user's address can be invited again.
CREATE UNIQUE INDEX users_email_key ON users (email) WHERE deleted_at IS NULL;
CALL revise_on('UPDATE OF state, is_superuser, deleted_at', 'users', 'id');

-- A sign-in. It ends by being deleted.
CREATE TABLE sessions (
    id         uuid PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON sessions (user_id);
CREATE INDEX ON sessions (expires_at);
CALL revise_on('DELETE', 'sessions', 'user_id');

-- A used token stays until it expires, so that a thief's use of it is noticed.
CREATE TABLE refresh_tokens (
    hash       text COLLATE "C" PRIMARY KEY,
    session_id uuid NOT NULL REFERENCES sessions ON DELETE CASCADE,
    used_at    timestamptz,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON refresh_tokens (session_id);
CREATE INDEX ON refresh_tokens (expires_at);

CREATE TABLE password_resets (
    hash       text COLLATE "C" PRIMARY KEY,
    user_id    uuid NOT NULL REFERENCES users,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON password_resets (user_id);
CREATE INDEX ON password_resets (expires_at);

-- The key is a hash of what is counted, which is often an address that has no account.
CREATE TABLE throttles (
    key        bytea PRIMARY KEY,
    count      integer NOT NULL,
    expires_at timestamptz NOT NULL
);
CREATE INDEX ON throttles (expires_at);

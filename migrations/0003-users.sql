-- Named users, and the revisions of recipes that engineers release.

CREATE TABLE user (
    name         TEXT NOT NULL,
    -- The name without its case, so that no two users look alike.
    folded       TEXT PRIMARY KEY,
    role         TEXT NOT NULL CHECK (role IN ('operator', 'supervisor', 'engineer')),
    -- Argon2id, in libsodium's string form.
    pin_hash     TEXT NOT NULL,
    -- Tries since the last right PIN, and when the latest was made.
    wrong_tries  INTEGER NOT NULL DEFAULT 0,
    last_try     INTEGER NOT NULL DEFAULT 0
) STRICT, WITHOUT ROWID;

CREATE TABLE revision (
    id          INTEGER PRIMARY KEY,
    recipe_name TEXT NOT NULL,
    number      INTEGER NOT NULL,
    file        INTEGER NOT NULL UNIQUE REFERENCES file,
    created     INTEGER NOT NULL,
    author      TEXT NOT NULL,
    is_released INTEGER NOT NULL DEFAULT 0,
    -- Of the latest release or withdrawal.
    decided     INTEGER,
    decided_by  TEXT,
    UNIQUE (recipe_name, number)
) STRICT;

CREATE UNIQUE INDEX one_release_a_recipe ON revision (recipe_name) WHERE is_released;

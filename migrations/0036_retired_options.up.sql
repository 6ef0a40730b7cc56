-- The ids of the options that have been removed, which are never used again.
ALTER TABLE decisions ADD retired_option_ids text[] NOT NULL DEFAULT '{}';

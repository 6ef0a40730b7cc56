-- The further words stay in the search columns, where they do no harm.
ALTER TABLE incidents DROP alert_names;

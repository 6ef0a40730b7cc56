-- The words that were added stay. They only let a search find more.
ALTER TABLE incidents DROP alert_names;

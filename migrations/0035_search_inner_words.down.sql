-- The words that were added stay. They only let a search find more.
SELECT;

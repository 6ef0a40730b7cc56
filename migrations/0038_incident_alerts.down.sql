DROP TABLE incident_senders;
ALTER TABLE incidents DROP alert_names;

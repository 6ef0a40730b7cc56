DROP TABLE incident_senders;

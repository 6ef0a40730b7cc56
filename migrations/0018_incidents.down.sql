ALTER TABLE control_activations DROP resume_on_incident_id;
DROP TABLE incident_events, incidents;
ALTER TABLE api_keys DROP service_id;
DROP TRIGGER revise ON people;
DROP TRIGGER revise ON assignments;
DROP TABLE services;

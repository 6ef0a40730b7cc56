DROP TABLE webhook_wakeups;

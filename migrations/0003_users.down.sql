DROP TABLE throttles, password_resets, refresh_tokens, sessions, users;

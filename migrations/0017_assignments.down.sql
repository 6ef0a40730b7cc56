DROP TABLE assignments, brands, clients, roles;

DROP POLICY user_memberships ON organizations;
DROP TABLE memberships;

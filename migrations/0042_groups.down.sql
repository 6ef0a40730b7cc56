DROP TABLE group_members, groups;
DROP FUNCTION revise_rules_of_row;

package gate

// ProjectType is the entity type of what access.Place calls a project.
const ProjectType = "project"

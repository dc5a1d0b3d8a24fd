"""Internal: one folder per problem, beside what the problems share."""

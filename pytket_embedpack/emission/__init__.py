"""Plans, and the one builder that turns them into circuits."""

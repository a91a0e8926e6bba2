"""The default search: sequential covering by a beam over clause bitsets. Start with `covering`."""

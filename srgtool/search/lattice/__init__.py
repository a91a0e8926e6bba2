"""Every rule within a group of attributes, along Hansel chains. Start with `group_search`."""

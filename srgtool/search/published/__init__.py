"""The paper's algorithms srg0 to srg5, and its labelling of chains. Start with `algorithms`."""

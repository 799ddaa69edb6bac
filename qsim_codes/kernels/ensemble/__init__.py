"""The ensemble decoder: belief propagation on a rewired graph, and a search among logical classes."""

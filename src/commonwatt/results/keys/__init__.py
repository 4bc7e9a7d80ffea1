"""Sharing keys: how a grid operator would divide the community's injection, and what that does to the gains."""

"""Distribute pytket circuits over several QPUs with few Bell pairs."""

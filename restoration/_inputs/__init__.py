"""Damage, crew, customer and schedule tables, through one table reader."""

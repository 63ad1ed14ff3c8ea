"""Planting a fault in the package for the length of a test."""

from importlib import import_module


def plant(monkeypatch, place, fault):
    """``fault`` gets the sound function and its arguments."""
    module, _, path = place.partition(":")
    owner, (*classes, name) = import_module(f"sage_hypersum.{module}"), path.split(".")
    for inner in classes:
        owner = getattr(owner, inner)
    sound = getattr(owner, name)
    monkeypatch.setattr(owner, name, lambda *arguments, **options: fault(sound, *arguments, **options))


def after(change):
    return lambda sound, *arguments, **options: change(sound(*arguments, **options))

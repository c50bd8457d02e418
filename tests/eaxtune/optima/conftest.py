from tests.eaxtune.instances.conftest import folder_with, private_cache

__all__ = ["folder_with", "private_cache"]

"""What is shown: a mesh, a track and the settings that go with them."""

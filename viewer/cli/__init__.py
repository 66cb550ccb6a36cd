"""The ``gimbal-lab`` command line. This is the only package that uses click."""

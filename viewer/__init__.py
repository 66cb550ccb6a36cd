"""The Gimbal Lab application. Its inside is not a public interface; its command line and files are."""

"""The interactive window: input, side panel and main loop."""

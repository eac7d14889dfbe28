"""The views of the Compare α tab."""

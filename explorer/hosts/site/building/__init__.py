"""What the command `site` does: it fetches the pinned packages, packs them with our code, and writes the folder."""

"""How `login` shows the page to sign in at."""

import sys
import threading
import webbrowser


def browse(url: str) -> None:
    print(f"Sign in at this page, in a browser on this machine:\n{url}", file=sys.stderr)
    # Some browsers do not return until they are closed.
    threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()

"""Panel runs this once for every visit. The modules that it imports load once for the process."""

from .shell.admission import open_page

open_page()

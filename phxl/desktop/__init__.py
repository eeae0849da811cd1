"""phxl on a user's Windows PC: installing it, checking it, and the work behind the ribbon."""

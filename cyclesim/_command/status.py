"""The command's exit statuses."""

SUCCESS, NO_SOLUTION, BAD_INPUT, INTERNAL_ERROR = 0, 1, 2, 70
INTERRUPTED, PIPE_CLOSED = 130, 141  # as a shell reports SIGINT and SIGPIPE

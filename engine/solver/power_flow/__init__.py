"""What flows before anyone acts: on the file's own dispatch, and as overloads trip."""

web: gunicorn --keep-alive 95 app:server --bind 0.0.0.0:${PORT:-8050} --threads 8 --timeout 180

import os

# The tests run in two processes, so a solve gets one core unless it asks for more.
os.environ.setdefault("FRACSOLVER_CORES", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

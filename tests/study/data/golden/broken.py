import os


def make(model):
    os._exit(3)

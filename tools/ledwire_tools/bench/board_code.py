"""Functions that several groups define on the board. The script that includes them imports `gc` and `time`."""

HEAP_IN_USE = """
def used():
    gc.collect()
    return gc.mem_alloc()
"""
TIME_OF_CALL = """
def ms(call, *arguments):
    began = time.ticks_us()
    call(*arguments)
    return time.ticks_diff(time.ticks_us(), began) / 1000
"""

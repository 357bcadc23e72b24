"""The slice kernel's loops for white balance, and for colour pins that do not lie side by side.

`slice_pixels` calls them for each run, with the registers that slice_thumb.py describes. Besides those, r3 points at
the job, r4 is the bytes per pixel, r6 the job's mask, r7 its word at 28, and r12 where the run ends.
The SINGLE loops make one word of a pair of pixels.
"""

import micropython


@micropython.asm_thumb
def rare_loops():  # A call from Python only returns the address of the loops, for a job to hold.
    mov(r0, pc)  # the instruction after the next
    b(ADDRESS)

    push({lr})
    cmp(r4, 2)
    bne(BYTES)
    mov(r4, r12)  # as in slice_thumb.py, lr is 0 if the high byte comes first
    sub(r7, 1)
    and_(r4, r7)
    mov(lr, r4)
    mov(r6, 128)  # r6: the lower half's table
    lsl(r6, r6, 2)
    add(r6, r6, r2)
    b(SINGLE_565_NEXT)
    label(SINGLE_565)
    ldrh(r7, [r0, 0])
    data(2, 0x4440)  # add r0, r8
    ldrh(r4, [r0, 0])
    data(2, 0x4448)  # add r0, r9
    label(SINGLE_565_LOADED)
    lsl(r3, r7, 27)  # blue
    lsr(r3, r3, 25)
    data(2, 0x58D3)  # ldr r3, [r2, r3]
    lsr(r5, r7, 11)  # red
    add(r5, 32)
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    lsl(r5, r7, 21)  # green
    lsr(r5, r5, 26)
    add(r5, 64)
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    lsl(r5, r4, 27)  # blue
    lsr(r5, r5, 25)
    data(2, 0x5975)  # ldr r5, [r6, r5]
    orr(r3, r5)
    lsr(r5, r4, 11)  # red
    add(r5, 32)
    lsl(r5, r5, 2)
    data(2, 0x5975)  # ldr r5, [r6, r5]
    orr(r3, r5)
    lsl(r5, r4, 21)  # green
    lsr(r5, r5, 26)
    add(r5, 64)
    lsl(r5, r5, 2)
    data(2, 0x5975)  # ldr r5, [r6, r5]
    orr(r3, r5)
    str(r3, [r1, 0])
    data(2, 0x4459)  # add r1, r11
    label(SINGLE_565_NEXT)
    data(2, 0x4571)  # cmp r1, lr
    bcc(SINGLE_565)
    data(2, 0x4561)  # cmp r1, r12
    bcs(SINGLE_565_END)
    ldrh(r7, [r0, 0])
    data(2, 0x4440)  # add r0, r8
    ldrh(r4, [r0, 0])
    data(2, 0x4448)  # add r0, r9
    data(2, 0xBA7F)  # rev16 r7, r7
    data(2, 0xBA64)  # rev16 r4, r4
    b(SINGLE_565_LOADED)
    label(SINGLE_565_END)
    pop({pc})

    label(BYTES)
    mov(lr, r12)
    cmp(r7, 0)
    beq(SINGLE)
    # r12: from one colour's table to the next; r7: the lower half's first table
    mov(r12, r7)
    mov(r7, r2)
    cmp(r6, 0)
    bne(BALANCED)
    mov(r7, 3)
    lsl(r7, r7, 10)
    add(r7, r7, r2)
    label(BALANCED)
    ldrb(r3, [r0, 0])
    lsl(r3, r3, 2)
    data(2, 0x58D3)  # ldr r3, [r2, r3]
    ldrb(r5, [r0, 1])
    data(2, 0x4465)  # add r5, r12
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    ldrb(r5, [r0, 2])
    data(2, 0x4465)  # add r5, r12
    data(2, 0x4465)  # add r5, r12
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    data(2, 0x4440)  # add r0, r8
    ldrb(r4, [r0, 0])
    lsl(r4, r4, 2)
    data(2, 0x593C)  # ldr r4, [r7, r4]
    ldrb(r5, [r0, 1])
    data(2, 0x4465)  # add r5, r12
    lsl(r5, r5, 2)
    data(2, 0x597D)  # ldr r5, [r7, r5]
    orr(r4, r5)
    ldrb(r5, [r0, 2])
    data(2, 0x4465)  # add r5, r12
    data(2, 0x4465)  # add r5, r12
    lsl(r5, r5, 2)
    data(2, 0x597D)  # ldr r5, [r7, r5]
    orr(r4, r5)
    data(2, 0x4448)  # add r0, r9
    cmp(r6, 0)
    bne(TRADE)
    orr(r3, r4)
    label(TRADE)
    lsr(r5, r3, 3)
    eor(r5, r4)
    and_(r5, r6)
    eor(r4, r5)
    lsl(r5, r5, 3)
    eor(r3, r5)
    str(r4, [r1, 0])
    data(2, 0x4451)  # add r1, r10
    str(r3, [r1, 0])
    data(2, 0x4459)  # add r1, r11
    data(2, 0x4571)  # cmp r1, lr
    bne(BALANCED)
    pop({pc})

    label(SINGLE)  # r7, r12: the rotations from a pixel's first byte to its third, and from that to green
    ldrb(r4, [r3, 0])
    ldrb(r7, [r3, 2])
    ldrb(r5, [r3, 1])
    sub(r5, r5, r7)
    sub(r7, r7, r4)
    mov(r12, r5)
    # r6: the rotation from there to the lower pixel's first byte; r4, r10: as r7 and r12, for that pixel
    ldrb(r6, [r3, 3])
    ldrb(r4, [r3, 5])
    ldrb(r5, [r3, 4])
    sub(r5, r5, r4)
    mov(r10, r5)
    sub(r4, r4, r6)
    ldrb(r5, [r3, 1])
    sub(r6, r6, r5)
    label(SINGLE_888)
    ldrb(r3, [r0, 0])
    lsl(r3, r3, 2)
    data(2, 0x58D3)  # ldr r3, [r2, r3]
    ror(r3, r7)
    ldrb(r5, [r0, 2])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    mov(r5, r12)
    ror(r3, r5)
    ldrb(r5, [r0, 1])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    data(2, 0x4440)  # add r0, r8
    ror(r3, r6)
    ldrb(r5, [r0, 0])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    ror(r3, r4)
    ldrb(r5, [r0, 2])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    mov(r5, r10)
    ror(r3, r5)
    ldrb(r5, [r0, 1])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r3, r5)
    data(2, 0x4448)  # add r0, r9
    str(r3, [r1, 0])
    data(2, 0x4459)  # add r1, r11
    data(2, 0x4571)  # cmp r1, lr
    bne(SINGLE_888)
    pop({pc})

    label(ADDRESS)
    add(r0, 1)  # marks Thumb code

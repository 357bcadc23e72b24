"""The kernel that turns pixels into words of bit planes, in Arm assembler. slice_viper.py does the same in Python.

plan/slicer.py describes its job and its runs. It takes a pair of pixels at a time, one from each half of the panel, and
makes two words of their bit planes. The inline assembler lacks some instructions, so those are written as data.

In the loops, r0 points at a pixel, r1 at a word and r2 at the table, and lr is where the run ends. r8 is the step from
the upper pixel to the lower, and r9 that on to the next pair. r10 and r11 are the like steps for the two words.
"""

import micropython


@micropython.asm_thumb
def slice_pixels(r0, r1, r2, r3):  # pixels, words, runs, job
    mov(r4, r8)
    mov(r5, r9)
    mov(r6, r10)
    mov(r7, r11)
    push({r4, r5, r6, r7})
    push({r0, r1, r2, r3})  # pixels, words, runs, job
    push({r0, r1})  # room for the next run, and for the job's first word

    # r1 starts at the second word and steps back to the first, so that a lone word is stored last.
    label(JOB)
    data(2, 0x466F)  # mov r7, sp
    ldr(r1, [r7, 12])
    ldr(r4, [r3, 16])
    ldr(r5, [r3, 20])
    add(r1, r1, r4)
    add(r1, r1, r5)
    str(r1, [r7, 4])
    neg(r4, r5)
    mov(r10, r4)
    ldr(r4, [r3, 12])
    add(r4, r4, r5)
    mov(r11, r4)
    ldr(r2, [r7, 16])
    str(r2, [r7, 0])

    label(RUN)
    data(2, 0x466F)  # mov r7, sp
    ldr(r2, [r7, 0])
    ldr(r3, [r7, 20])
    ldrh(r4, [r2, 8])
    ldr(r5, [r3, 12])
    mul(r4, r5)
    bne(BEGIN)
    ldr(r4, [r3, 8])
    add(r3, r3, r4)
    str(r3, [r7, 20])
    cmp(r4, 0)
    bne(JOB)
    pop({r0, r1, r2, r3, r4, r5})
    pop({r4, r5, r6, r7})
    mov(r8, r4)
    mov(r9, r5)
    mov(r10, r6)
    mov(r11, r7)
    mov(r0, 0)  # a large result would be allocated
    b(DONE)

    label(BEGIN)
    ldrh(r1, [r2, 6])
    lsl(r1, r1, 2)
    ldr(r5, [r7, 4])
    add(r1, r1, r5)
    add(r4, r4, r1)
    mov(r12, r4)
    ldrb(r6, [r3, 6])  # bytes per pixel
    ldrh(r0, [r2, 0])
    ldrh(r4, [r2, 2])
    ldrh(r5, [r2, 4])
    lsl(r5, r5, 16)
    asr(r5, r5, 16)
    sub(r4, r4, r0)
    sub(r5, r5, r4)
    mul(r0, r6)
    mul(r4, r6)
    mul(r5, r6)
    mov(r8, r4)
    mov(r9, r5)
    ldr(r4, [r7, 8])
    add(r0, r0, r4)
    add(r2, 10)
    str(r2, [r7, 0])
    ldr(r2, [r3, 24])
    add(r2, r2, r3)
    mov(r4, r6)
    ldr(r7, [r3, 28])
    ldr(r6, [r3, 32])  # the mask for trading planes
    ldr(r5, [r3, 36])  # the address of the loops in slice_rare_thumb.py, if this job needs those
    cmp(r5, 0)
    beq(PAIRED)
    data(2, 0x47A8)  # blx r5
    label(END_OF_RUN)
    b(RUN)

    label(PAIRED)
    cmp(r4, 2)
    bne(BYTES)
    # With the high byte first, lr is 0, so that each turn falls through to the swap. r12 then tells where the run ends.
    mov(r4, r12)
    sub(r7, 1)
    and_(r4, r7)
    mov(lr, r4)
    b(PAIRED_565_NEXT)
    label(PAIRED_565)  # r7, r4: the two pixels
    ldrh(r7, [r0, 0])
    data(2, 0x4440)  # add r0, r8
    ldrh(r4, [r0, 0])
    data(2, 0x4448)  # add r0, r9
    label(PAIRED_565_LOADED)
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
    lsl(r7, r4, 27)  # blue
    lsr(r7, r7, 25)
    data(2, 0x59D7)  # ldr r7, [r2, r7]
    lsr(r5, r4, 11)  # red
    add(r5, 32)
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r7, r5)
    lsl(r5, r4, 21)  # green
    lsr(r5, r5, 26)
    add(r5, 64)
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r7, r5)
    lsr(r5, r3, 3)  # trade the upper pixel's odd planes for the lower pixel's even ones
    eor(r5, r7)
    and_(r5, r6)
    eor(r7, r5)
    lsl(r5, r5, 3)
    eor(r3, r5)
    str(r7, [r1, 0])
    data(2, 0x4451)  # add r1, r10
    str(r3, [r1, 0])
    data(2, 0x4459)  # add r1, r11
    label(PAIRED_565_NEXT)
    data(2, 0x4571)  # cmp r1, lr
    bcc(PAIRED_565)
    data(2, 0x4561)  # cmp r1, r12
    bcs(END_OF_RUN)
    ldrh(r7, [r0, 0])
    data(2, 0x4440)  # add r0, r8
    ldrh(r4, [r0, 0])
    data(2, 0x4448)  # add r0, r9
    data(2, 0xBA7F)  # rev16 r7, r7
    data(2, 0xBA64)  # rev16 r4, r4
    b(PAIRED_565_LOADED)

    label(BYTES)  # r7, r12: the rotations from a pixel's first byte to its third, and from that to green
    mov(lr, r12)
    ldrb(r4, [r3, 0])
    ldrb(r7, [r3, 2])
    ldrb(r5, [r3, 1])
    sub(r5, r5, r7)
    sub(r7, r7, r4)
    mov(r12, r5)
    label(PAIRED_888)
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
    ldrb(r4, [r0, 0])
    lsl(r4, r4, 2)
    data(2, 0x5914)  # ldr r4, [r2, r4]
    ror(r4, r7)
    ldrb(r5, [r0, 2])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r4, r5)
    mov(r5, r12)
    ror(r4, r5)
    ldrb(r5, [r0, 1])
    lsl(r5, r5, 2)
    data(2, 0x5955)  # ldr r5, [r2, r5]
    orr(r4, r5)
    data(2, 0x4448)  # add r0, r9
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
    bne(PAIRED_888)
    b(RUN)
    label(DONE)

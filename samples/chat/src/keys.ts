import { token } from 'tenure-di';

export const RoomName = token<string>('RoomName');
export const UserName = token<string>('UserName');
